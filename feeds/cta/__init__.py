"""The SIP feeds: CQS 2.10a for quotes and CTS 2.11b for trades."""
