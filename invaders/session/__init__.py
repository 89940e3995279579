"""What is kept on disk: sessions, players and the leaderboard. Start with `layout`, then `writer` and `reading`."""
