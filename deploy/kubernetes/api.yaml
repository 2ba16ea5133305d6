apiVersion: apps/v1
kind: Deployment
metadata:
  name: meritcast-api
spec:
  replicas: 2
  selector:
    matchLabels: &labels
      app.kubernetes.io/name: meritcast
      app.kubernetes.io/component: api
  template:
    metadata:
      labels: *labels
    spec:
      automountServiceAccountToken: false
      # Or the Service would add variables that look like meritcast's settings.
      enableServiceLinks: false
      # The pause below, 20 seconds for requests, and time to spare.
      terminationGracePeriodSeconds: 45
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector: {matchLabels: *labels}
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: api
          image: meritcast
          args: [serve, --workers=0]
          envFrom:
            - configMapRef: {name: meritcast}
            - secretRef: {name: meritcast}
          env:
            # By name as well, so that a Secret without it is reported.
            - name: DATABASE_URL
              valueFrom:
                secretKeyRef: {name: meritcast, key: DATABASE_URL}
            - {name: TMPDIR, value: /tmp}
            - {name: GOMEMLIMIT, value: 3GiB}
          ports:
            - {name: http, containerPort: 8080}
          # Nothing answers until the migrations are done, which get ten minutes.
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 5
            timeoutSeconds: 3
            failureThreshold: 120
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 4
          # The pod leaves the Service before it stops listening.
          lifecycle:
            preStop:
              exec: {command: [sleep, "5"]}
          resources:
            requests: {cpu: 500m, memory: 1Gi, ephemeral-storage: 4Gi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: scratch, mountPath: /tmp}
      volumes:
        - {name: scratch, emptyDir: {}}
---
apiVersion: v1
kind: Service
metadata:
  name: meritcast
spec:
  selector:
    app.kubernetes.io/name: meritcast
    app.kubernetes.io/component: api
  ports:
    - {name: http, port: 8080, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: meritcast-api
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: meritcast
      app.kubernetes.io/component: api
---
# Lists every pod in DNS, ready or not, for Prometheus.
apiVersion: v1
kind: Service
metadata:
  name: meritcast-api-pods
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: meritcast
    app.kubernetes.io/component: api
  ports:
    - {name: http, port: 8080, targetPort: http}
