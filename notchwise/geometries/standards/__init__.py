"""Standard sizes of notches, with the licences of the tables that they are from."""
