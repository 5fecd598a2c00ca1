"""The files of FET, a free timetabling program: versions 5 and 6, in its official mode."""
