<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented drill in the layout of JMA's 震源・震度に関する情報 (VXSE53). JMA did not issue it. -->
<Report xmlns="http://xml.kishou.go.jp/jmaxml1/">
  <Control>
    <Title>震源・震度に関する情報</Title>
    <DateTime>2025-09-01T00:05:00Z</DateTime>
    <Status>訓練</Status>
  </Control>
  <Head xmlns="http://xml.kishou.go.jp/jmaxml1/informationBasis1/">
    <Title>震源・震度情報</Title>
    <ReportDateTime>2025-09-01T09:05:00+09:00</ReportDateTime>
    <TargetDateTime>2025-09-01T09:05:00+09:00</TargetDateTime>
    <EventID>20250901090000</EventID>
    <InfoType>発表</InfoType>
    <Serial>1</Serial>
    <Headline><Text>これは訓練です。能登地方で強い揺れを観測した想定です。</Text></Headline>
  </Head>
  <Body xmlns="http://xml.kishou.go.jp/jmaxml1/body/seismology1/" xmlns:jmx_eb="http://xml.kishou.go.jp/jmaxml1/elementBasis1/">
    <Earthquake>
      <OriginTime>2025-09-01T09:00:00+09:00</OriginTime>
      <Hypocenter><Area><Name>石川県能登地方</Name></Area></Hypocenter>
      <jmx_eb:Magnitude type="Mj">6.8</jmx_eb:Magnitude>
    </Earthquake>
    <Intensity>
      <Observation>
        <MaxInt>6+</MaxInt>
        <Pref>
          <Name>石川県</Name><Code>17</Code><MaxInt>6+</MaxInt>
          <Area>
            <Name>石川県能登</Name><Code>390</Code><MaxInt>6+</MaxInt>
            <City><Name>輪島市</Name><Code>1720400</Code><MaxInt>6+</MaxInt></City>
            <City><Name>珠洲市</Name><Code>1720500</Code><MaxInt>5-</MaxInt></City>
            <City><Name>七尾市</Name><Code>1720200</Code><MaxInt>4</MaxInt></City>
          </Area>
        </Pref>
      </Observation>
    </Intensity>
  </Body>
</Report>
