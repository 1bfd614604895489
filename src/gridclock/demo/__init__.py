"""A seeded, made-up operating day. Only inputs are made up; every result is computed."""

from gridclock.demo.delivery import Delivery, hand_in
from gridclock.demo.inputs import made_up_day

__all__ = ["Delivery", "hand_in", "made_up_day"]
