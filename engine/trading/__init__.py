"""Continuous trading: what happens to an order from entry until it is filled or cancelled.

order_requests.py receives the order, and validation.py checks it. arrival.py sends it through
matching.py and routing.py, and resting_orders.py puts what is left on the book. Then
reprice_loop.py lets the other orders react, and feed_updates.py publishes the result.
cancel_replace.py changes an order, and route_replies.py handles the replies about routed shares.
"""
