"""bleak's two back ends, over a bumble device in place of the operating system."""

import asyncio
from dataclasses import dataclass
from typing import Any, ClassVar, NoReturn
from uuid import UUID

from bleak.assigned_numbers import gatt_char_props_to_strs
from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient, NotifyCallback
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bleak.exc import BleakError
from bumble import core
from bumble.controller import Controller
from bumble.device import Advertisement, Device, Peer


@dataclass
class Central:
    device: Device
    controller: Controller
    mtu: int


class Scanner(BaseBleakScanner):
    central: ClassVar[Central]

    def __init__(self, detection_callback: Any, service_uuids: Any, *_: Any, **__: Any) -> None:
        super().__init__(detection_callback, service_uuids)

    async def start(self) -> None:
        self.seen_devices = {}
        self.central.device.on(Device.EVENT_ADVERTISEMENT, self._on_advertisement)
        await self.central.device.start_scanning()

    async def stop(self) -> None:
        self.central.device.remove_listener(Device.EVENT_ADVERTISEMENT, self._on_advertisement)
        await self.central.device.stop_scanning()

    def _on_advertisement(self, heard: Advertisement) -> None:
        raw_name = heard.data.get(core.AdvertisingData.Type.COMPLETE_LOCAL_NAME, raw=True)
        name = raw_name.decode(errors="replace") if raw_name else None
        advert = AdvertisementData(name, {}, {}, [], None, heard.rssi, ())
        address = heard.address.to_string(with_type_qualifier=False)
        device = self.create_or_update_device(address, address, name, None, advert)
        self.call_detection_callbacks(device, advert)


class Client(BaseBleakClient):
    central: ClassVar[Central]
    _peer: Peer | None = None

    @property
    def mtu_size(self) -> int:
        return 23  # as BlueZ says, whatever it is

    @property
    def is_connected(self) -> bool:
        return self._peer is not None

    async def connect(self, pair: bool, **kwargs: Any) -> None:
        try:
            async with asyncio.timeout(self._timeout):
                connection = await self.central.device.connect(self.address, timeout=None)
        finally:
            self.central.controller.pending_le_connection = None  # bumble's cancel leaves it
        connection.on(connection.EVENT_DISCONNECTION, self._on_disconnection)
        peer = self._peer = Peer(connection)
        await peer.request_mtu(self.central.mtu)
        self.services = services = BleakGATTServiceCollection()
        for found in await peer.discover_services():
            service = BleakGATTService(found, found.handle, _text(found.uuid))
            services.add_service(service)
            for proxy in await found.discover_characteristics():
                properties = list(gatt_char_props_to_strs(proxy.properties))
                services.add_characteristic(
                    BleakGATTCharacteristic(
                        proxy, proxy.handle, _text(proxy.uuid), properties, lambda: 20, service
                    )
                )

    async def disconnect(self) -> None:
        if self._peer:
            await self._peer.connection.disconnect()

    async def write_gatt_char(
        self, characteristic: BleakGATTCharacteristic, data: Any, response: bool
    ) -> None:
        if self._peer is None:
            raise BleakError("Not connected")
        if ("write" if response else "write-without-response") not in characteristic.properties:
            raise BleakError("Write not permitted")
        if len(data) > self._peer.connection.att_mtu - 3:
            raise BleakError("Longer than the MTU allows")
        await characteristic.obj.write_value(bytes(data), with_response=response)

    async def start_notify(
        self, characteristic: BleakGATTCharacteristic, callback: NotifyCallback, **kwargs: Any
    ) -> None:
        await characteristic.obj.subscribe(lambda data: callback(bytearray(data)))

    async def stop_notify(self, characteristic: BleakGATTCharacteristic) -> None:
        await characteristic.obj.unsubscribe()

    async def _unsupported(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise BleakError("The board offers nothing to read, and cannot bond")

    pair = unpair = read_gatt_char = read_gatt_descriptor = write_gatt_descriptor = _unsupported

    def _on_disconnection(self, _reason: int) -> None:
        self._peer = None
        if self._disconnected_callback:
            self._disconnected_callback()


def _text(uuid: core.UUID) -> str:
    return str(UUID(bytes=uuid.to_bytes(force_128=True)[::-1]))
