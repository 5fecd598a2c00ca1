"""An instance's days and slots, as files name them."""

from fairtt.curriculum.model.instance import Instance
from fairtt.tables.times import Week


def week_of(instance: Instance) -> Week:
    return Week(
        instance.days,
        instance.slots,
        instance.day_names,
        instance.slot_times,
        instance.labels.slots,
    )


def day_label(instance: Instance, day: int) -> str | int:
    return instance.day_names[day] if instance.day_names else day


def slot_label(instance: Instance, slot: int) -> str | int:
    if instance.slot_times:
        return instance.slot_times[slot][0]
    return instance.labels.slots[slot] if instance.labels.slots else slot
