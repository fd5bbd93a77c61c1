def numbers(says, lesson):
    """This page quotes no figures. If it comes to, they will need claims here."""
