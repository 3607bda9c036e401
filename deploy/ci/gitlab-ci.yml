# Certifies your FIX client in every pipeline. Add it to .gitlab-ci.yml, and set these two variables.
# It installs Bumpex from a copy in your repository, such as a submodule, at vendor/bumpex.
variables:
  CLIENT_CONFIG: quickfix.cfg
  CLIENT_COMMAND: ./run-regression-pack  # It must keep trying to connect, and reconnect.

certify:
  image: python:3.14-slim
  timeout: 15m
  variables:
    GIT_SUBMODULE_STRATEGY: normal
  before_script:
    - pip install ./vendor/bumpex
  script:
    - |
      $CLIENT_COMMAND > client.log 2>&1 &
      trap "kill $! || true" EXIT
      bumpex certify --observe --for-client "$CLIENT_CONFIG" --duration 120 --out certification
  artifacts:
    when: always
    paths: [certification/, client.log]
    reports:
      junit: certification/certification.xml
