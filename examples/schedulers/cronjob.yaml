# Build the image from the Dockerfile, then: kubectl create secret generic eodmtm --from-literal=EODMTM_DB=postgres://...
apiVersion: batch/v1
kind: CronJob
metadata:
  name: eodmtm
spec:
  schedule: "0 2 * * 2-6"
  timeZone: America/New_York
  concurrencyPolicy: Forbid
  startingDeadlineSeconds: 14400
  jobTemplate:
    spec:
      backoffLimit: 2
      podFailurePolicy:
        rules:
          # Wrong usage, and results that need a person, would come out the same again.
          - action: FailJob
            onExitCodes: {operator: In, values: [2, 3]}
      template:
        spec:
          restartPolicy: Never
          securityContext: {runAsNonRoot: true, runAsUser: 999}
          containers:
            - name: eodmtm
              image: eodmtm:1.0.0
              command: [sh, -c, 'exec eodmtm run --date "`date -d yesterday +%F`" --timeout 30m']
              env:
                - {name: TZ, value: America/New_York}
              envFrom:
                - secretRef: {name: eodmtm}
              resources:
                requests: {cpu: "1", memory: 512Mi}
                limits: {memory: 1Gi}
              securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true}
              volumeMounts:
                - {name: tmp, mountPath: /tmp}
          volumes:
            - {name: tmp, emptyDir: {}}
