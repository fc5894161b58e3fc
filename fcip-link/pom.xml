<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>ifcp</groupId>
    <artifactId>ifcp-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>fcip-link</artifactId>
  <description>FCIP links: the Special Frame, synchronization, and their two uses</description>

  <dependencies>
    <dependency>
      <groupId>ifcp</groupId>
      <artifactId>session-manager</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>ifcp</groupId>
      <artifactId>gateway-core</artifactId>
      <type>test-jar</type>
    </dependency>
  </dependencies>
</project>
