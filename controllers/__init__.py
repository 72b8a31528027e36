"""Control mathematics: no Django, clock or device."""
