"""Which of a story's captures bring quantity. A trade told twice is one trade."""

from workstation.business.facts import Capture, Code, Leg, Notice, Status, Story


def captures(story: Story) -> list[Capture]:
    """One for each allocation id: the online one if there is one, or else a report's."""
    first: dict[str, Capture] = {}
    for each in sorted(story.of(Capture), key=lambda each: (each.from_report, each.time)):
        first.setdefault(each.allocation_id, each)
    if not any(each.from_report for each in first.values()):
        return list(first.values())
    # Nothing says which id BVBG.012 gives a trade that has since moved, or that we took up.
    held = {each.allocation_id for each in story.of(Notice) if each.code == Code.GIVE_UP_PENDING}
    sources = {leg.id: leg.allocation_id for leg in story.of(Leg)}
    parents = {
        status.allocation_id: parent
        for status in story.of(Status)
        if (parent := status.previous_id or sources.get(status.leg_id or ""))
        and parent != status.allocation_id
    }

    def is_held(allocation_id: str) -> bool:
        if allocation_id in held:
            return True
        start = allocation_id
        for _ in parents:  # Bounded, in case B3's ids go round in a circle.
            allocation_id = parents.get(allocation_id, allocation_id)
            if allocation_id != start and (allocation_id in held or allocation_id in first):
                return True
        return False

    return [c for c in first.values() if not (c.from_report and is_held(c.allocation_id))]
