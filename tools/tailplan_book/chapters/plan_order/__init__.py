"""The worksheet that plans one order from a history of demand."""

from tailplan.newsvendor.model import order_problem
from tailplan_book.chapters.plan_order import wording
from tailplan_book.chapters.plan_order.pooling import cost_of_pooling
from tailplan_book.chapters.plan_order.report import OrderReport
from tailplan_io import read_demand

__all__ = ["OrderReport", "cost_of_pooling", "order_problem", "read_demand", "wording"]
