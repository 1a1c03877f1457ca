namespace TopologyDsl.Tests.Cli;

public class PostGisTests(PostgresServer server) : ToolTests, IClassFixture<PostgresServer>
{
    private const string Data = """
        SET client_min_messages = error;
        CREATE EXTENSION IF NOT EXISTS postgis;
        CREATE TABLE IF NOT EXISTS "Port zones" AS
            SELECT id, ST_Transform(ST_MakeEnvelope(west, 52.1, west + 0.1, 52.2, 4326), 28992)::geometry(Polygon, 28992) AS shape
            FROM (VALUES ('harbour', 4.1), ('yard', 4.3)) AS given (id, west);
        CREATE TABLE IF NOT EXISTS zones AS SELECT id, ST_Transform(shape, 4326)::geography AS area FROM "Port zones";
        CREATE TABLE IF NOT EXISTS fixes AS
            SELECT 7 AS truck_id, '2024-03-05 09:00+01'::timestamptz + n * interval '1 s' AS time, 4.00005 + n * 0.0001 AS lon, 52.15 AS lat
            FROM generate_series(2500, 0, -1) AS n;
        CREATE SEQUENCE IF NOT EXISTS counter;
        """;

    [SkippableTheory]
    [InlineData("")]
    [InlineData("?table=public.Port%20zones")]
    [InlineData("?sslmode=disable&query=SELECT * FROM zones WHERE area && ST_MakeEnvelope(0, 0, 9, 60, 4326)::geography -- all")]
    public void A_table_or_a_query_is_a_layer(string parameters)
    {
        GdalSupport.Require();

        var result = Sites(Url(parameters));

        Assert.Equal(UsualPairs, Pairs(result));
        Assert.DoesNotContain("s3cr", result.Error);
    }

    [SkippableFact]
    public void A_table_is_a_feed_in_order_of_time() =>
        Assert.EndsWith(
            "\n2024-03-05T08:16:40Z,Inside,enter,harbour,7\n2024-03-05T08:33:20Z,Inside,exit,harbour,7\n",
            Fleet(Url("?table=fixes")).Output
        );

    [SkippableTheory]
    [InlineData("?table=zones; DROP TABLE zones", "there is no table")]
    [InlineData("?query=SELECT nextval('counter') AS id, 1 AS x, 1 AS y", "read-only")]
    [InlineData("?query=SELECT area, area AS again FROM zones", "--column geometry=")]
    [InlineData("?table=zones&password=s3cr-wrong", "authentication failed")]
    [InlineData("?table=zones&colour=blue", "'colour' is unknown")]
    public void A_refusal_never_shows_the_password(string parameters, string says)
    {
        var result = Sites(Url(parameters));

        AssertRefused(result, says, "postgresql://gis@127.0.0.1");
        Assert.DoesNotContain("s3cr", result.Error);
    }

    [Theory]
    [InlineData("--layer", "postgresql://gis:s3cr@127.0.0.1/db?table=zones")]
    [InlineData("--layer", "zones=postgress://gis:s3cr@127.0.0.1/db")]
    [InlineData("--layr", "zones=postgresql://gis:s3cr@127.0.0.1/db")]
    [InlineData("--table", "postgresql://gis:s3cr@127.0.0.1/db?table=zones")]
    public void Nor_does_a_mistake_on_the_command_line(string option, string value)
    {
        var result = Topo("run", Input("sites.topo"), option, value);

        Assert.Equal(2, result.ExitCode);
        Assert.DoesNotContain("s3cr", result.Error);
    }

    [SkippableFact]
    public void Nor_does_init()
    {
        var result = Topo("init", Url("?table=zones"), "--rules", PathOf("r.topo"));

        Assert.Contains("zones=postgresql://gis@127.0.0.1", result.Output);
        Assert.DoesNotContain("s3cr", result.Output + result.Error + File.ReadAllText(PathOf("r.topo")));
    }

    private string Url(string parameters)
    {
        server.Execute(Data);
        return $"postgresql://gis:{PostgresServer.Password}@127.0.0.1:{server.Port}/postgres{parameters}";
    }
}
