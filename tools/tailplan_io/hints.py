"""Words that hint at what a column holds.

A file's structure is the first evidence, in any language. These words settle what it leaves open,
and choose the option to suggest. They cover the more common languages.
"""

import re
import unicodedata
from functools import lru_cache


class Hint:
    """Whole words without accents. A ``*`` stands for any further letters."""

    def __init__(self, *words: "str | Hint") -> None:
        self.words: str = " ".join(x if isinstance(x, str) else x.words for x in words)
        choices = "|".join(_plain(self.words).split()).replace("*", r"\w*").replace("_", " ?")
        self._pattern = re.compile(rf"(?<!\w)(?:{choices})(?!\w)")

    def __contains__(self, text: str) -> bool:
        return bool(self._pattern.search(_spaced(text[:200])))

    def ends(self, text: str) -> bool:
        """Tell whether one of the words comes last, where it says what the others qualify."""
        spaced = _spaced(text[:200]).rstrip()
        return any(match.end() == len(spaced) for match in self._pattern.finditer(spaced))


@lru_cache(maxsize=2**14)
def _spaced(text: str) -> str:
    """Return the words of a header in lower case, however they were joined."""
    joints = r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|[\W_\d]+"
    return re.sub(joints, " ", _plain(text.replace("#", " id "))).casefold()


def _plain(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


UNITS = Hint(
    "units *qty qte qta quantit* demand* sold pieces pcs *menge anzahl stuck absatz cantidad "
    "unidades quantidade aantal antal ilosc maara kpl pocet mnozstvi adet количество кол_во "
    "jumlah спрос *数量 個数 販売数 销量 需要 수량"
)
WAIT = Hint("days weeks months tage wochen monate jours dias wait* duration dauer")
AMOUNT = Hint(
    UNITS,
    WAIT,
    "sales volume count counts orders amount number_of no_of verkauf* ventes ventas vendite "
    "продаж*",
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
    "item* lineitem prod product* sku* article* artikel* produkt* produit* produto* prodotto "
    "articulo articolo stock_code ean upc plu towar ware tuote zbozi vara vare urun "
    "товар* артикул 商品* 品名 "
    "产品* 상품* art_nr"
)
#: What a till calls the name of an item. Elsewhere it may head a remark.
NAME = Hint(
    "description descripcion descricao descrizione designation libelle *bezeichnung omschrijving "
    "benamning nazwa nazev наименование номенклатура 名称 品目"
)
GROUP = Hint("categor* *kategorie type typ group *gruppe groupe famil* class line 分類 商品分類")
SHOP = Hint(
    "store* shop* branch* outlet* location* site warehouse* filial* laden standort depot* "
    "machine* kiosk* magasin "
    "boutique tienda sucursal loja negozio winkel sklep butik магазин 店舗* 店名 门店* 매장*"
)
VARIANT = Hint(
    "variant* variation* size colour color flavour flavor price_point groesse grosse taille "
    "talla tamanho 规格 サイズ"
)
SHOP_OR_VARIANT = Hint(SHOP, VARIANT)
SIZES = frozenset(
    [
        "xs",
        "s",
        "m",
        "l",
        "xl",
        "xxl",
        "small",
        "medium",
        "large",
        "regular",
        "tall",
        "grande",
        "venti",
        "klein",
        "gross",
    ]
)
ANY_NAME = Hint("name* title nom nombre nome naam nama nimi namn navn название")
TAKINGS = Hint(
    "revenue takings net_sales gross_sales *umsatz montant importe importo omzet "
    "выручка *金額 *金额"
)
LEFT_OVER = Hint(
    "waste* left left_over* unsold remaining closing on_hand in_stock rest *bestand invendu* "
    "merma sobra* остаток 廃棄* 残数 在庫*"
)
#: No sale took place.
CANCELLED = Hint(
    "void* cancel* storn* annul* anulad* *batal* iptal* anulow* geannuleerd đa_huy "
    "キャンセル* *취소* отмен* *取消* *作废*"
)
VOID = Hint(
    CANCELLED,
    "refund* return returned failed retoure rembours* devoluc* возврат *返品* *退款* *退货*",
)
#: Words that turn one of those into something else, as in "not cancelled" and "refundable".
NOT_VOID = Hint("no not non nicht partial* partly *able eligible allowed policy reason *未*")
KIND = Hint("type typ kind event action transaction tipo")
SHIFT = Hint("shift daypart meal service time hour")
PERSON = Hint(
    "customer* cust client* kund* buyer member* guest* cashier staff employee server waiter "
    "operator "
    "user salesperson seller rep by gender email billing shipping ship bill"
)
#: Who took part in a sale, and how it was made.
PARTY = Hint(
    PERSON,
    "country city state region segment payment* pay paid tender card cash method mode channel "
    "dining option source device till register pos terminal table currency priority coupon "
    "promo* discount* campaign carrier courier",
)
WAY_OF_SALE = Hint(
    "cash card* credit debit visa mastercard amex paypal *wallet voucher online in_store dine_in "
    "eat_in take* to_go pick_up delivery male female member* sale bar karte especes efectivo "
    "tarjeta"
)
REMARK = Hint("note* comment* remark* memo modifier* reason tag tags url link")
MONEY = Hint(
    TAKINGS,
    "*price* cost* cogs money paid spent profit income margin tax* vat fee* tip gross net *preis "
    "prix precio preco prezzo prijs pris cena hinta harga betrag цена сумма *単価 *单价 *价格",
)
AMOUNT_OR_MONEY = Hint(AMOUNT, MONEY, "*total*")
#: Units that were not sold, or that make up one that was.
NOT_SOLD = Hint(
    LEFT_OVER,
    VOID,
    "stock inventory available reorder per_case per_pack per_unit case_size pack_size",
)
#: Figures that may stand in an export, and are neither units nor an item's sales.
NO_UNITS = Hint(
    BESIDE,
    NOT_SOLD,
    "hour* minute* year month week weekday age rating score customers guests covers table slot "
    "coil "
    "temp temperature rain rainfall wind humidity sunshine weather holiday* promo* closed open is "
    "lat lon latitude longitude",
)
DATE = Hint("date* *datum *stamp time fecha data tanggal tarih дата *日期 *日時 *日付 *时间")
SALE_DATE = Hint(
    "order* sale* sold created trans* invoice* purchase* receipt business verkauf* vente venta"
)
OTHER_DATE = Hint(
    "ship* deliver* dispatch* sent due paid payment fulfil* posted processed prcd updated modified "
    "export* expir* birth* signup joined regist* cancel* refund* return* liefer*"
)
DAY = Hint("d day* tag jour dia giorno dag dzien paiva день 日 일")
WEEK = Hint(
    "w wk kw cw week weeks week_n* *woche semaine semana settimana vecka uge uke viikko vko "
    "tydzien tyden неделя *週 *周 주"
)
MONTH = Hint("m month* monat mois mes mese maand manad kuukausi miesiac mesic месяц 月 월")
YEAR = Hint("year* yr jahr annee ano anno jaar ar vuosi rok год 年 년")
PERIOD = Hint(DAY, WEEK, MONTH, YEAR, "p q t week* period* quarter date")
SOLD_OUT = Hint("sold_out stock_out* out_of_stock oos ausverkauft rupture epuise agotado esaurito")
STATUS = Hint(
    "*status *状态 outcome decision result state stato statut estado ergebnis bescheid статус"
)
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
