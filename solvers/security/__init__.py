"""Security in real time: overloads on measurements, and what is done about them."""
