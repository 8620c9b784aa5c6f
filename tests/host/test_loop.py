import threading

import numpy as np

from earlight.events import Command
from earlight.loop import Mailbox, run
from earlight.stream import Block, Notice


class CommandsOnEveryBlock:
    def feed(self, block):
        return [Command(0.0, block.end_index, 0)]


def test_no_command_is_delivered_after_stop():
    stop, seen = threading.Event(), []
    source = [Notice("hello"), Block(0, np.zeros((1, 5)), 250.0)]

    def stop_at_the_block(event):
        if isinstance(event, Block):
            stop.set()

    run(source, CommandsOnEveryBlock(), [seen.append, stop_at_the_block], stop)
    assert seen == source


def test_a_full_mailbox_drops_the_oldest_and_counts_it():
    mailbox = Mailbox(capacity=2)
    for text in "abc":
        mailbox(Notice(text))
    assert (mailbox.take(), mailbox.dropped) == ([Notice("b"), Notice("c")], 1)
    assert mailbox.take() == []
