"""C for a network that our kernels do not cover, from emx-onnx-cgen. It computes in floats."""

import onnx
from onnx import parser

from beatforge.pipeline.export.steps import UnsupportedError

MISREAD = ("GRU", "RNN")  # the generator cannot read the direction of these


def generate_c(content: bytes, name: str, length: int | None = None) -> str:
    """A function `name(input, output)`, for a batch of one with `length` samples or beats."""
    from emx_onnx_cgen.compiler import Compiler, CompilerOptions  # slow to import
    from emx_onnx_cgen.errors import CompilerError

    model = with_fixed_input(content, length)
    nodes = [each for node in model.graph.node for each in _forward_only(node)]
    model.graph.ClearField("node")
    model.graph.node.extend(nodes)
    # Nothing goes on the heap, and no weights into a file of their own.
    options = CompilerOptions(
        model_name=name, large_temp_threshold_bytes=0, large_weight_threshold=0
    )
    try:
        return Compiler(options).compile(model)
    except CompilerError as error:
        raise UnsupportedError(f"the C generator refuses it: {str(error)[:200]}") from None


def with_fixed_input(content: bytes, length: int | None) -> onnx.ModelProto:
    model = onnx.load_from_string(content)
    axes = model.graph.input[0].type.tensor_type.shape.dim
    for axis, size in zip(axes, (1, length), strict=False):
        axis.dim_value = axis.dim_value or size
    model.graph.output[0].type.tensor_type.shape.dim[0].dim_value = 1
    return model


def _forward_only(node: onnx.NodeProto) -> list[onnx.NodeProto]:
    """A bidirectional layer as two forward ones."""
    if node.op_type not in MISREAD or not any(n.s == b"bidirectional" for n in node.attribute):
        return [node]
    own, nodes = f"{node.output[0]}_", []

    def add(text: str) -> None:
        nodes.append(parser.parse_node(text.replace("@", own)))

    for value in range(3):
        add(f"@{value} = Constant<value = int64[1] {{{value}}}>()")
    add(f"@in0 = Identity({node.input[0]})")
    add("@length = Shape<end = 1>(@in0)")
    add("@in1 = ReverseSequence(@in0, @length)")
    for side in (0, 1):
        halves = [name and f"{own}{place}of{side}" for place, name in enumerate(node.input)]
        for name, half in zip(node.input[1:], halves[1:], strict=True):
            if name:
                add(f"{half} = Slice({name}, @{side}, @{side + 1}, @0)")
        outputs = [f"{name}_side{side}" for name in node.output]
        nodes.append(onnx.helper.make_node(node.op_type, [f"{own}in{side}", *halves[1:]], outputs))
        nodes[-1].attribute.extend(n for n in node.attribute if n.name != "direction")
    add("@turned = ReverseSequence(@side1, @length)")
    add(f"{node.output[0]} = Concat<axis = 1>(@side0, @turned)")
    for name in node.output[1:]:
        add(f"{name} = Concat<axis = 0>({name}_side0, {name}_side1)")
    return nodes
