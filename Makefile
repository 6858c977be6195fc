BIN := .venv/bin

.PHONY: proto
proto:
	$(BIN)/python -m grpc_tools.protoc -Iproto --python_out=shared --mypy_out=quiet:shared \
		--plugin=protoc-gen-mypy=$(BIN)/protoc-gen-mypy proto/antfleet/v1/*.proto
