"""Web interfaces, on starlette and uvicorn. Only `--web` loads those two."""
