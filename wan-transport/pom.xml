<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>ifcp</groupId>
    <artifactId>ifcp-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>wan-transport</artifactId>
  <description>What sessions and FCIP links share: send queues, rate limits, compression and write acceleration</description>

  <dependencies>
    <dependency>
      <groupId>ifcp</groupId>
      <artifactId>sntp-timebase</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>ifcp</groupId>
      <artifactId>fabric-services</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>at.yawk.lz4</groupId>
      <artifactId>lz4-java</artifactId>
      <version>1.14.1</version>
    </dependency>
    <dependency>
      <groupId>com.github.luben</groupId>
      <artifactId>zstd-jni</artifactId>
      <version>1.6.0-1</version>
    </dependency>
    <dependency>
      <groupId>ifcp</groupId>
      <artifactId>isns-server</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>ifcp</groupId>
      <artifactId>link-services</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>ifcp</groupId>
      <artifactId>gateway-core</artifactId>
      <type>test-jar</type>
    </dependency>
    <dependency>
      <groupId>ifcp</groupId>
      <artifactId>fabric-services</artifactId>
      <version>${project.version}</version>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <executions>
          <execution>
            <id>test-support</id>
            <phase>package</phase>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
