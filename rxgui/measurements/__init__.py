"""Users' own data: from files as people and instruments save them, to curves."""
