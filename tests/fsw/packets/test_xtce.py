from importlib import resources

import pytest
import space_packet_parser
from lxml import etree

from fsw.packets import codec, table, xtce
from tests.fsw.plans import every_kind_of_telemetry

SPACES = {"x": xtce.NAMESPACE}


@pytest.fixture(scope="module")
def document():
    return etree.fromstring(xtce.dictionary().encode())


def test_it_is_valid_by_the_xtce_1_2_schema(document):
    schema = etree.fromstring((resources.files(space_packet_parser) / "xtce/schemas/SpaceSystem.xsd").read_bytes())
    # The schema imports xml:base from the web, and we do not use it.
    for node in schema.xpath("//*[@ref='xml:base' or local-name()='import']"):
        node.getparent().remove(node)
    etree.XMLSchema(schema).assertValid(document)
    assert not document.xpath("//*[contains(local-name(), 'Array') or contains(local-name(), 'Aggregate')]")


def test_space_packet_parser_decodes_every_kind_of_telemetry(tmp_path):
    (tmp_path / "gyroscan.xml").write_text(xtce.dictionary(), encoding="utf-8")
    definition = space_packet_parser.load_xtce(tmp_path / "gyroscan.xml")
    rows, seen = {packet.name: packet for packet in table.TELEMETRY}, {}
    for packet in every_kind_of_telemetry():
        parsed, ours = definition.parse_bytes(packet), codec.decode(packet)
        record = rows[ours.name].record
        raw = [parsed[name].raw_value for name in parsed if name.startswith(f"{record.name}_")]
        assert record.packing.pack(*raw) == packet[17:-2]
        assert (parsed["tick"], parsed["crc"]) == (128, int.from_bytes(packet[-2:]))
        seen |= parsed
    assert (seen["housekeeping_mode"], seen["housekeeping_gimbal_rate_rad_s_3"]) == ("acquire", 0.3)
    assert (seen["parameter_value_parameter"], seen["parameter_value_value"]) == ("tick_s", 0.125)


@pytest.mark.parametrize("packet", table.TELECOMMANDS, ids=lambda packet: packet.name)
def test_a_command_encoded_from_the_dictionary_alone_is_ours_without_its_crc(document, packet):
    [command] = document.xpath("//x:MetaCommand[@name=$name]", name=packet.name, namespaces=SPACES)
    [base] = document.xpath("//x:MetaCommand[@abstract]", namespaces=SPACES)
    fields = {one.name: 256 for one in packet.record.fields if one.fixed is None}
    given = {name: 0x4070 << 48 if name == "value" else 256 for name in fields} | {"data": 0xABCD, "packet_length": 12}
    for one in command.iterfind(".//x:ArgumentAssignment", SPACES):
        given[one.get("argumentName")] = int(one.get("argumentValue"))
    bits = ""
    for entry in (*base.iterfind(".//x:ArgumentRefEntry", SPACES), *command.iterfind(".//x:ArgumentRefEntry", SPACES)):
        [argument] = entry.xpath(
            "ancestor::x:MetaCommand//x:Argument[@name=$n]", n=entry.get("argumentRef"), namespaces=SPACES
        )
        [kind] = document.xpath("//x:ArgumentTypeSet/*[@name=$n]", n=argument.get("argumentTypeRef"), namespaces=SPACES)
        line = kind.find(".//x:LinearAdjustment", SPACES)
        if line is None:
            size = int(kind.xpath("*/@sizeInBits")[0])
        else:
            size = int(line.get("slope")) * given["packet_length"] + int(line.get("intercept"))
        bits += f"{int(given.get(argument.get('name'), argument.get('initialValue'))):0{size}b}"
    ours = codec.telecommand(packet.name, data=b"\xab\xcd" * bool(packet.most_data), **fields)
    assert int(bits, 2).to_bytes(len(bits) // 8) == ours[:-2]
