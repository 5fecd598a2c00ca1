"""The family `enrolment`: individual students, sections and sets of weeks, as in ITC2019."""
