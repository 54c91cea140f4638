"""Head counts, and the totals that staff and the public see."""
