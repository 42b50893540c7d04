"""The NumPy laws behind the core's three doors. Packets are handled by the core's own code."""

from fsw.interface import Actuators, Sensors
from fsw.model.context import Events, Parameters
from fsw.model.laws import Laws
from fsw.model.modes import Faults
from fsw.model.steering import Steering
from fsw.native import Services


class ModelController:
    """The controller of `--on python`. Give it a subclass of `Steering` to try another steering law."""

    def __init__(self, steering: Steering | None = None) -> None:
        self._services = Services()
        self._parameters = Parameters(self._services.parameters)
        self._laws = Laws(self._parameters, steering or Steering())
        self._events = Events()

    def telecommand(self, packet: bytes) -> None:
        services = self._services
        parameters, plan = services.parameters, services.plan
        services.telecommand(packet)
        if services.parameters is not parameters:
            self._parameters, self._laws.faults = Parameters(services.parameters), Faults()
        if services.plan is not plan:
            self._laws.modes.abandoned = False

    def step(self, sensors: Sensors) -> Actuators:
        self._events.tick, self._events.raised = sensors.tick, []
        actuators = self._laws.step(self._parameters, self._services.plan, sensors, self._events)
        self._services.publish(sensors, actuators, self._events.raised)
        return actuators

    def telemetry(self) -> list[bytes]:
        return self._services.telemetry()
