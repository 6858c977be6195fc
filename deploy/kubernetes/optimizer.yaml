# Plans. It has no limit on CPU, since a throttled search makes worse plans in the same time.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: antfleet-optimizer
spec:
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/name: antfleet, app.kubernetes.io/component: optimizer }
  template:
    metadata:
      labels: { app.kubernetes.io/name: antfleet, app.kubernetes.io/component: optimizer }
    spec:
      automountServiceAccountToken: false
      # Kubernetes' own ANTFLEET_* variables could be taken for settings.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        seccompProfile: { type: RuntimeDefault }
      volumes:
        - { name: cache, emptyDir: {} }
      # Numba wants its cache writable, so the image's compiled search is copied to a volume.
      initContainers:
        - name: compiled-search
          image: antfleet:0.2.0
          command: [cp, -R, /var/cache/antfleet/compiled, /cache/]
          volumeMounts:
            - { name: cache, mountPath: /cache }
          resources:
            requests: { cpu: 100m, memory: 64Mi }
            limits: { memory: 128Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
      containers:
        - name: optimizer
          image: antfleet:0.2.0
          args: [run, optimizer]
          envFrom:
            - configMapRef: { name: antfleet }
            - secretRef: { name: antfleet }
          ports:
            - { name: metrics, containerPort: 9103 }
          startupProbe:
            httpGet: { path: /healthz, port: metrics }
            periodSeconds: 2
            failureThreshold: 60
          readinessProbe:
            httpGet: { path: /readyz, port: metrics }
            periodSeconds: 3
            timeoutSeconds: 3
          livenessProbe:
            httpGet: { path: /healthz, port: metrics }
            timeoutSeconds: 5
          resources:
            requests: { cpu: "2", memory: 1Gi }
            limits: { memory: 4Gi }
          volumeMounts:
            - { name: cache, mountPath: /var/cache/antfleet }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
