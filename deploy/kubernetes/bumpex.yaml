# Each pod is a whole exchange, with its own config and volume: one for a team, or for a range of
# symbols. To add one, add its bumpex-N.toml and raise `replicas`. See docs/reference/deployment.md.
apiVersion: v1
kind: ConfigMap
metadata:
  name: bumpex
data:
  # Most pod networks drop multicast, so the feeds go to your handlers by name.
  bumpex-0.toml: |
    [[symbols]]
    symbol = "ABCD"
    previous_close = "10.00"

    [feeds]
    request_port = 35000
    xdp_a = "feed-handler-0:35001"
    xdp_b = "feed-handler-0:35002"
    cqs = "feed-handler-0:35003"
    cts = "feed-handler-0:35004"
    xdp_retransmission = "feed-handler-0:35006"
    xdp_refresh = "feed-handler-0:35007"
    xdp_summary = "feed-handler-0:35008"
    cqs_retransmission = "feed-handler-0:35009"
    cts_retransmission = "feed-handler-0:35010"
  bumpex-1.toml: |
    [[symbols]]
    symbol = "WXYZ"
    previous_close = "50.00"

    [feeds]
    request_port = 35000
    xdp_a = "feed-handler-1:35001"
    xdp_b = "feed-handler-1:35002"
    cqs = "feed-handler-1:35003"
    cts = "feed-handler-1:35004"
    xdp_retransmission = "feed-handler-1:35006"
    xdp_refresh = "feed-handler-1:35007"
    xdp_summary = "feed-handler-1:35008"
    cqs_retransmission = "feed-handler-1:35009"
    cts_retransmission = "feed-handler-1:35010"
---
# Gives each exchange a name, such as bumpex-0.bumpex. It balances nothing: they share no orders.
apiVersion: v1
kind: Service
metadata:
  name: bumpex
spec:
  clusterIP: None
  selector: {app.kubernetes.io/name: bumpex}
  ports:
    - {name: fix, port: 9878}
    - {name: binary, port: 9870}
    - {name: http, port: 8080}
    - {name: xdp-requests, port: 35000}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: bumpex
spec:
  serviceName: bumpex
  replicas: 2
  podManagementPolicy: Parallel
  selector:
    matchLabels: {app.kubernetes.io/name: bumpex}
  template:
    metadata:
      labels: {app.kubernetes.io/name: bumpex}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "8080"}
    spec:
      # A Service called bumpex-fix would otherwise set BUMPEX_FIX_PORT to a URL.
      enableServiceLinks: false
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: exchange
          image: bumpex
          imagePullPolicy: IfNotPresent
          args: [serve, --config, /config/$(POD_NAME).toml, --data-dir, /data/journal, --hold-open]
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            - name: BUMPEX_TOKEN  # Without the Secret, each pod generates one and prints it.
              valueFrom:
                secretKeyRef: {name: bumpex, key: token, optional: true}
          ports:
            - {name: fix, containerPort: 9878}
            - {name: binary, containerPort: 9870}
            - {name: http, containerPort: 8080}
            - {name: xdp-requests, containerPort: 35000}
          startupProbe:
            httpGet: {path: /health, port: http}
            periodSeconds: 2
            failureThreshold: 60
          readinessProbe:
            httpGet: {path: /health, port: http}
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            httpGet: {path: /health, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
          resources:
            # No CPU limit: a throttled pod stands still for far longer than the delay.
            requests: {cpu: "1", memory: 512Mi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: config, mountPath: /config, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: config
          configMap: {name: bumpex}
        - name: tmp
          emptyDir: {}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
