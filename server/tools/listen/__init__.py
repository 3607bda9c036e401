"""The feed listener behind `bumpex feed`: sockets in, lines of text out."""
