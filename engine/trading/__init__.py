"""What happens to an order, in the order that it happens.

requests.py takes it in, admission.py checks it, and arrival.py sends it through matching.py and
routing.py to resting.py. Then settling.py lets the rest of the book react, and publishes.
replacing.py changes an order, and replies.py takes back the shares that it routed.
"""
