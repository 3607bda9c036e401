"""The proprietary feed: NYSE Pillar Integrated Feed (XDP) 2.5g."""
