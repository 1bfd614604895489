version: 2

models:
  - name: int_flex__claims
    description: What each award, reservation and transfer is worth to a party, before rounding.
