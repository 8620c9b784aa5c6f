"""The board's side of one Bluetooth connection: the handshake, then sealed records."""

import os

from earlight_firmware import auth


class Gate:
    """Lets through only what a holder of the key sent, once and in order."""

    def __init__(self, key: bytes) -> None:
        self.is_open = False
        self.records = 0
        self.received = 0
        self._key = key
        self._session: auth.Session | None = None
        self._pending = b""

    def feed(self, data: bytes, mtu: int) -> tuple[bytes, bytes]:
        """The answer to send, and the commands let through. Raises AuthError."""
        self._pending += data
        if self._session is None:
            return self._greet(), b""
        if not self.is_open:
            return self._welcome(self._session, mtu), b""
        return b"", self._unseal(self._session)

    def _greet(self) -> bytes:
        host_greeting = self._take(auth.GREETING_BYTES)
        if not host_greeting:
            return b""
        # A host of another version gets our greeting too, and so learns what to mend.
        greeting = auth.greeting(os.urandom(auth.NONCE_BYTES))
        self._session = auth.Session(self._key, host_greeting, greeting)
        return greeting

    def _welcome(self, session: auth.Session, mtu: int) -> bytes:
        proof = self._take(auth.PROOF_BYTES)
        if not proof:
            return b""
        auth.require_equal(proof, session.host_proof())
        self.is_open = True
        return session.welcome(mtu)

    def _unseal(self, session: auth.Session) -> bytes:
        commands = b""
        while self._pending:
            record = self._take(auth.record_bytes(self._pending[0]))
            if not record:
                break
            self.received, payload = session.unseal(record)
            self.records += 1
            commands += payload
        return commands

    def _take(self, count: int) -> bytes:
        if len(self._pending) < count:
            return b""
        taken, self._pending = self._pending[:count], self._pending[count:]
        return taken
