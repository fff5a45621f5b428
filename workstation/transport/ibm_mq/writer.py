"""Puts one message under syncpoint, and knows afterwards what can be known of its commit."""

from contextlib import suppress

from workstation.transport.broker import BackOff
from workstation.transport.ibm_mq.connection import Connection
from workstation.transport.ibm_mq.endpoint import Endpoint
from workstation.transport.ibm_mq.payload import is_text
from workstation.transport.protocol import Fate, Parcel, Reason, TransportError

_UTF_8 = 1208


class Writer:
    """Used only on its connection's thread."""

    def __init__(self, endpoint: Endpoint, connecting: BackOff) -> None:
        self._endpoint = endpoint
        self._connection = Connection(endpoint, connecting)
        self._back_off = BackOff()
        self._name: str | None = None
        self._fate = Fate.UNKNOWN
        self._put_on: object = None

    def prepare(self, parcel: Parcel) -> None:
        self._back_out()  # The next commit must not take an earlier parcel with it.
        self._back_off.check()
        connection, outbound = self._connection, self._endpoint.outbound
        try:
            with connection.using(outbound) as codes:
                descriptor = connection.mq.MD(
                    Persistence=codes.MQPER_PERSISTENT,
                    Format=codes.MQFMT_STRING if is_text(parcel.data) else codes.MQFMT_NONE,
                    CodedCharSetId=_UTF_8,
                )
                how = codes.MQPMO_SYNCPOINT | codes.MQPMO_NEW_MSG_ID | codes.MQPMO_FAIL_IF_QUIESCING
                # A queue's own default may be to answer a put before it has succeeded.
                options = connection.mq.PMO(Options=how | codes.MQPMO_SYNC_RESPONSE)
                connection.queue(outbound, codes.MQOO_OUTPUT).put(parcel.data, descriptor, options)
        except TransportError as error:
            raise self._back_off.failed(error) from error
        self._name, self._fate, self._put_on = parcel.name, Fate.STAYED, connection.manager

    def release(self, parcel: Parcel) -> None:
        connection = self._connection
        # On a later connection the commit would succeed, with nothing in it.
        if parcel.name != self._name or not self._is_prepared():
            raise TransportError(self._endpoint.address, "connection closed", Reason.LOST)
        self._fate, self._put_on = Fate.UNKNOWN, None
        try:
            with connection.using(self._endpoint.outbound) as codes:
                try:
                    connection.manager.commit()
                except connection.mq.MQMIError as error:
                    if error.reason == codes.MQRC_BACKED_OUT:
                        self._fate = Fate.STAYED
                    raise
        except TransportError as error:
            raise self._back_off.failed(error) from error
        self._fate = Fate.LEFT
        self._back_off.worked()

    def abandon(self, name: str) -> None:
        if name == self._name:
            self._back_out()

    def fate(self, name: str) -> Fate:
        self.abandon(name)
        return self._fate if name == self._name else Fate.UNKNOWN

    def depth(self) -> int | None:
        outbound = self._endpoint.outbound
        with self._connection.using(outbound) as codes:
            depth = self._connection.count(outbound, codes.MQIA_CURRENT_Q_DEPTH)
        # MQ counts a put before its commit.
        return depth and depth - self._is_prepared()

    def close(self) -> None:
        self._connection.close()

    def _is_prepared(self) -> bool:
        return self._put_on is not None and self._put_on is self._connection.manager

    def _back_out(self) -> None:
        if self._is_prepared():
            self._put_on = None
            # A failure gives the connection up, and nothing commits it then.
            with suppress(TransportError), self._connection.using(self._endpoint.outbound):
                self._connection.manager.backout()
