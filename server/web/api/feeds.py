"""The routes about the feeds."""

from fastapi import FastAPI

from bumpex.server.control.driver import ExchangeDriver
from bumpex.server.control.feed_views import FeedsView, feeds_view
from bumpex.server.web.api.live_only import require_live


def add_routes(app: FastAPI, driver: ExchangeDriver) -> None:
    @app.get("/api/feeds")
    async def feeds() -> FeedsView:
        """Where the feeds go, what has been sent and asked for, and the faults still to come."""
        return feeds_view(require_live(driver))
