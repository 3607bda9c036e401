"""An operator's actions and views. The control API and scenarios reach the exchange only here."""
