<configuration>
  <appender name="out" class="ch.qos.logback.core.ConsoleAppender">
    <encoder>
      <pattern>%-5level %logger{0}: %msg%n</pattern>
    </encoder>
  </appender>
  <logger name="org.apache.ratis" level="${ratis.log:-OFF}"/>
  <root level="${ifcp.log:-ERROR}">
    <appender-ref ref="out"/>
  </root>
</configuration>
