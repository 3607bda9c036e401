version: 1
group: session
symbol: ABCD
cases:
  - id: logon
    name: Log on
    description: The Logon names the right parties and is accepted, and so is the exchange's answer.
    binary_description: The Login is accepted, and the client opens GT to read and TG to write.
    steps:
      - logon:

  - id: heartbeat
    name: Keep an idle line alive
    description: With nothing else to send, the client sends a Heartbeat, or any other message, within its own HeartBtInt.
    binary_description: With nothing else to send, the client sends a Heartbeat every second.
    steps:
      - heartbeat:

  - id: test-request
    name: Answer a TestRequest
    description: The answer is a Heartbeat that repeats TestReqID (112).
    steps:
      - answer_test_request:

  - id: silent-exchange
    name: Notice a silent exchange
    description: When the exchange's heartbeats stop, the client tests the line or gives it up.
    binary_description: When the exchange stops advertising its streams, the client gives the line up.
    steps:
      - notice_silence:

  - id: logout
    name: Log out
    description: The client ends the session with a Logout, and does not just drop the line.
    binary_description: The client closes TG before it disconnects.
    steps:
      - logout:

  - id: logon-again
    name: Log on again on the same day
    description: Sequence numbers outlive a Logout.
    binary_description: The client logs in and opens its streams a second time.
    steps:
      - logout:
      - logon:

  - id: logout-by-exchange
    name: Answer the exchange's Logout
    description: The client confirms a Logout with its own.
    steps:
      - answer_logout:

  - id: logon-reset
    name: Reset both sequence numbers
    description: A Logon with ResetSeqNumFlag (141) starts both sides at 1.
    dialects: [standard]
    steps:
      - logout:
      - logon: {reset: true}
      - order: {id: B1, side: buy, qty: 100, price: 9.98}
      - expect: {id: B1, status: new}
