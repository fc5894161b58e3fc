<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>ifcp</groupId>
    <artifactId>ifcp-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>session-manager</artifactId>
  <description>The portal and its sessions: CBIND, UNBIND and LTEST, and what makes them fast over distance</description>

  <dependencies>
    <dependency>
      <groupId>ifcp</groupId>
      <artifactId>sntp-timebase</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>ifcp</groupId>
      <artifactId>link-services</artifactId>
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
      <artifactId>gateway-core</artifactId>
      <type>test-jar</type>
    </dependency>
  </dependencies>
</project>
