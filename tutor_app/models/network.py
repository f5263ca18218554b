"""Running an ONNX network."""

from pathlib import Path

from tutor_app.dsp.arrays import Array
from tutor_app.errors import WoodshedError, library_fault
from tutor_app.telemetry import switch_off_telemetry


class Network:
    """Computes on the calling thread alone, and may be called from several at once."""

    def __init__(self, path: Path) -> None:
        """Raises `WoodshedError` if the file or onnxruntime is missing or broken."""
        try:
            import onnxruntime  # slow, so not before it is needed
        except (ImportError, OSError) as error:
            raise WoodshedError(library_fault("onnxruntime", error)) from error
        switch_off_telemetry()
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.log_severity_level = 4  # errors are raised, and need not be printed too
        self._name = path.name
        try:
            self._session = onnxruntime.InferenceSession(
                path.read_bytes(), options, providers=["CPUExecutionProvider"]
            )
        except Exception as error:  # onnxruntime's errors have no narrower common base
            raise WoodshedError(library_fault(self._name, error)) from error

    def __call__(self, **inputs: Array) -> list[Array]:
        try:
            return self._session.run(None, inputs)
        except Exception as error:
            raise WoodshedError(library_fault(self._name, error)) from error
