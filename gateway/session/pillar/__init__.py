"""Where the pillar dialect's session layer departs from FIX's."""
