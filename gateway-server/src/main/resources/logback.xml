<configuration>
  <appender name="stderr" class="ch.qos.logback.core.ConsoleAppender">
    <target>System.err</target>
    <encoder>
      <pattern>%d{yyyy-MM-dd'T'HH:mm:ss.SSSXXX} %-5level %msg%n</pattern>
    </encoder>
  </appender>
  <!-- A slow terminal must not hold up frames: when the queue is full, lines are dropped. -->
  <appender name="queued" class="ch.qos.logback.classic.AsyncAppender">
    <queueSize>8192</queueSize>
    <neverBlock>true</neverBlock>
    <appender-ref ref="stderr"/>
  </appender>
  <logger name="io.netty" level="WARN"/>
  <root level="INFO">
    <appender-ref ref="queued"/>
  </root>
</configuration>
