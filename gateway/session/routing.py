"""Re-exports from `session.encoder`."""

from bumpex.gateway.session.encoder import reverse_route as reverse_route
