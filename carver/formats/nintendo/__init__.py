"""Nintendo's sounds, archives, discs and ROMs, from the GameCube and the DS to the Switch."""
