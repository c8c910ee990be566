"""Words that hint at what a column holds.

A file's structure is the first evidence, in any language. These words settle what it leaves open,
and choose the option to suggest. They cover the more common languages.
"""

import re
import unicodedata


class Hint:
    """Whole words without accents. A ``*`` stands for any further letters."""

    def __init__(self, *words: "str | Hint") -> None:
        self.words: str = " ".join(x if isinstance(x, str) else x.words for x in words)
        choices = "|".join(_plain(self.words).split()).replace("*", r"\w*").replace("_", " ?")
        self._pattern = re.compile(rf"(?<!\w)(?:{choices})(?!\w)")

    def __contains__(self, text: str) -> bool:
        spaced = re.sub(
            r"(?<=[a-z])(?=[A-Z])|[\W_\d]+", " ", _plain(text[:200].replace("#", " id "))
        )
        return bool(self._pattern.search(spaced.casefold()))


def _plain(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


UNITS = Hint(
    "units qty qte qta quantit* demand* sold pieces pcs *menge anzahl stuck absatz cantidad "
    "unidades quantidade aantal antal ilosc maara kpl pocet mnozstvi adet количество кол_во "
    "спрос *数量 個数 販売数 销量 需要 수량"
)
WAIT = Hint("days weeks months tage wochen monate jours dias wait* duration dauer")
AMOUNT = Hint(
    UNITS,
    WAIT,
    "sales volume count orders amount number_of no_of verkauf* ventes ventas vendite продаж*",
)
#: Figures that stand beside the units sold.
BESIDE = Hint(
    "*price* cost* value revenue profit discount* tax vat inventory in_stock *total min max mean "
    "avg average *preis umsatz *bestand summe prix precio preco prezzo prijs pris cena hinta цена "
    "сумма *単価 *金額 *单价 *金额"
)
IDENTIFIER = Hint(
    "id no nr num *nummer number numero code codigo codice key ref reference receipt invoice "
    "ticket transaction sku ean upc plu barcode zip bon beleg* *nr rechnung factur* fattura "
    "paragon kuitti номер чек *番号 *编号 *번호"
)
ITEM = Hint(
    "item* lineitem product* sku* article* artikel* produkt* produit* produto* prodotto articulo "
    "articolo stock_code ean upc plu towar tuote zbozi vara vare urun товар* артикул 商品* 品名 "
    "产品* 상품* art_nr"
)
#: What a till calls the name of an item. Elsewhere it may head a remark.
NAME = Hint(
    "description descripcion descricao descrizione designation libelle *bezeichnung omschrijving "
    "benamning nazwa nazev наименование номенклатура 名称 品目"
)
GROUP = Hint("categor* *kategorie type typ group *gruppe groupe famil* class line 分類 商品分類")
SHOP = Hint(
    "store* shop* branch* outlet* location* site warehouse* filial* laden standort magasin "
    "boutique tienda sucursal loja negozio winkel sklep butik магазин 店舗* 店名 门店* 매장*"
)
VARIANT = Hint("variant* variation* size price_point groesse grosse taille talla")
TAKINGS = Hint(
    "revenue takings net_sales gross_sales *umsatz montant importe importo omzet "
    "выручка *金額 *金额"
)
LEFT_OVER = Hint(
    "waste* left left_over* unsold remaining closing on_hand in_stock rest *bestand invendu* "
    "merma sobra* остаток 廃棄* 残数 在庫*"
)
VOID = Hint(
    "void* refund* return returned cancel* storn* retoure annul* rembours* anulad* devoluc* "
    "возврат 返品 取消"
)
SHIFT = Hint("shift daypart meal service time hour")
PARTY = Hint("customer* client* kund* cashier staff employee user country city payment channel")
DAY = Hint("d day* tag jour dia giorno dag dzien paiva день 日 일")
WEEK = Hint(
    "w wk kw cw week weeks week_n* *woche semaine semana settimana vecka uge uke viikko vko "
    "tydzien tyden неделя *週 *周 주"
)
MONTH = Hint("m month* monat mois mes mese maand manad kuukausi miesiac mesic месяц 月 월")
YEAR = Hint("year* yr jahr annee ano anno jaar ar vuosi rok год 年 년")
PERIOD = Hint(DAY, WEEK, MONTH, YEAR, "p q t week* period* quarter date")
SOLD_OUT = Hint("sold_out stock_out* out_of_stock oos ausverkauft rupture epuise agotado esaurito")
STATUS = Hint("*status outcome decision result state stato statut estado ergebnis bescheid статус")
APPROVED = Hint(
    "approv* authori* grant* permit* certif* accept* issued genehmig* bewillig* zulassung* "
    "zugelassen erteil* accord* autoris* autoriz* aprob* aprov* conced* одобр*"
)
#: A refusal proper comes in place of an approval. A withdrawal may also come after one.
DENIED = Hint(
    "refus* reject* den[iy]* declin* not_approv* unapproved not_author* not_granted abgelehnt "
    "versagt rejet* rechaz* deneg* recus* respint* rifiutat* afgewezen geweigerd отказ* "
    "却下 不承認"
)
REFUSED = Hint(
    DENIED,
    "withdr* abandon* cancel* lapsed zuruckgezogen zuruckgenommen retir* ritirat* ingetrokken "
    "отозв* 取下* 取り下*",
)
PENDING = Hint(
    "pending open ongoing waiting awaiting submitted review* in_progress under_evaluation offen "
    "laufend anhangig ausstehend en_cours en_attente pendiente pendente in_corso in_attesa lopend "
    "in_bearbeitung in_prufung en_tramite 審査中"
)
IMPORTANCE = Hint("w wt weight* importance priority score gewicht* poids peso* вес")
SHARE = Hint("p pct percent* prob* chance share likelihood anteil prozent wahrscheinlichkeit")
