"""The world around the engine: the calendar, the SIP's bands, halts, Away Markets and liquidity."""
