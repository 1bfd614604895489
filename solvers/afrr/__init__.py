"""The 4-second clearing of aFRR and imbalance netting.

`replay` turns tables into arrays and back. `cycle` holds the order of a cycle's optimisations,
`problem` says what one of them is, and the `engines` solve it.
"""
