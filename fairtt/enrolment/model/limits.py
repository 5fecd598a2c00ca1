"""The largest term that fairtt reads. docs/formats.md lists the same figures."""

FILE_BYTES = 1_000_000_000  # unpacked
DAYS = 14
WEEKS = 62
SLOTS = 1_440  # of a day; also the most for a length, for travel, and for a distribution's slots
ROOMS = 2_000
CLASSES = 20_000
TIMES = 50_000  # different ones
OPTIONS = 5_000_000  # times and rooms, summed over all classes
SUBPARTS = 60  # of one config
STUDENTS = 200_000
REQUESTS = 2_000_000  # courses, summed over all students
SEATS_OF_ONE_STUDENT = 500  # subparts of their courses, in each one's largest config
CHOICES = 100_000_000  # classes of the courses asked for, summed over all students
PAIRS = 20_000_000  # of classes, summed over all distributions that hold for pairs
WEIGHT = 10_000
PENALTY = 1_000_000
CLOSED_TIMES = 5_000  # of one room
NUMBER = 2**31 - 1  # a class's limit, a room's capacity, and a count of days or breaks
ELEMENTS = 20_000_000  # of a file
ID_LENGTH = 200
DISTRIBUTIONS = 1_000_000
