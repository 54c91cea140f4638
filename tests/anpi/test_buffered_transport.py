import asyncio

from anpi.buffered_transport import BufferedTransport

HEAD = b"HTTP/1.1 200 OK\r\n\r\n"


class Recorder(asyncio.Transport):
    def __init__(self):
        self.events = []

    def write(self, data):
        self.events.append(data)

    def close(self):
        self.events.append("closed")

    def is_closing(self):
        return "closed" in self.events


def events_after(use):
    async def run():
        recorder = Recorder()
        use(BufferedTransport(recorder))
        await asyncio.sleep(0)
        return recorder.events

    return asyncio.run(run())


def test_a_head_goes_with_its_body_and_later_writes_go_at_once():
    assert events_after(lambda line: [line.write(data) for data in (HEAD, b"a", b"b")]) == [HEAD + b"a", b"b"]


def test_a_head_without_a_body_is_not_left_waiting():
    assert events_after(lambda line: line.write(HEAD)) == [HEAD]


def test_a_head_is_sent_before_the_connection_closes():
    assert events_after(lambda line: [line.write(HEAD), line.close()]) == [HEAD, "closed"]
