# Certifies your FIX client on every push. Copy it to .github/workflows/, and set these two variables.
# It installs Bumpex from a copy in your repository, such as a submodule, at vendor/bumpex.
name: FIX certification
on: [push, pull_request]

env:
  CLIENT_CONFIG: quickfix.cfg
  CLIENT_COMMAND: ./run-regression-pack  # It must keep trying to connect, and reconnect.

jobs:
  certify:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v5
        with: {submodules: true}
      - uses: actions/setup-python@v6
        with: {python-version: "3.14"}
      - run: pip install ./vendor/bumpex
      - name: Certify
        run: |
          $CLIENT_COMMAND > client.log 2>&1 &
          trap "kill $! || true" EXIT
          bumpex certify --observe --for-client "$CLIENT_CONFIG" --duration 120 --out certification
      - name: Publish the report
        if: always()
        uses: actions/upload-artifact@v4
        with:
          name: certification
          path: |
            certification/
            client.log
