namespace TopologyDsl.Tests.Cli;

/// <summary>Each feed has a van that is outside the harbour at 08:00 and inside at 08:10.</summary>
public class ColumnTests : ToolTests
{
    private const string Entered = "time,rule,event,source,target\n2024-03-05T08:10:00Z,Inside,enter,harbour,van\n";

    private const string SameIds = """
        [{"id":0,"site_id":"a","geometry":"POINT (4.15 52.15)"},{"id":0,"site_id":"b","geometry":"POINT (4.35 52.15)"}]
        """;

    [Theory]
    [InlineData("id,GPSTime,GPSLAT,GPSLON", "van,2024-03-05 08:00,52.15,4.05", "van,2024-03-05 08:10,52.15,4.15")]
    [InlineData("id,gps_date,gps_time,lat,lon", "van,2024-03-05,08:00:00,52.15,4.05", "van,2024-03-05,08:10:00,52.15,4.15")]
    [InlineData("id,date,fix_time,lat,lon", "van,2024-03-05,2024-03-05 08:00,52.15,4.05", "van,2024-03-05,2024-03-05 08:10,52.15,4.15")]
    [InlineData("id,time,timestamp,lat,lon", "van,08:00,1709625600,52.15,4.05", "van,08:10,1709626200,52.15,4.15")]
    [InlineData("id,time,ts,lat,lon", "van,2024-03-05 08:00,1709625600.4,52.15,4.05", "van,2024-03-05 08:10,1709626200,52.15,4.15")]
    [InlineData("id,travel_time,seen_at,lat,lon", "van,35,2024-03-05 08:00,52.15,4.05", "van,45,2024-03-05 08:10,52.15,4.15")]
    [InlineData("id,time,lat,lon", "van,1709625600000000000,52.15,4.05", "van,1709626200000000000,52.15,4.15")]
    [InlineData("id;time;lat;lon", "van;45356,33333;52,15;4,05", "van;45356,34028;52,15;4,15")]
    [InlineData("id,time,lat,lon", "van,1709625600,N52 09.0,E004 03.0", "van,1709626200,52:09:00,4°9′0″ E")]
    [InlineData("id,time,x,y,pos_lat,pos_lon", "van,1709625600,63000,463000,52.15,4.05", "van,1709626200,70000,463000,52.15,4.15")]
    [InlineData("id,time,lat,lon,end_lat,end_lon", "van,1709625600,52.15,4.05,1,1", "van,1709626200,52.15,4.15,1,1")]
    [InlineData("id,device_id,time,lat,lon", "0,van,1709625600,52.15,4.05", "0,van,1709626200,52.15,4.15")]
    [InlineData("id,device_id,time,lat,lon", "van,d1,1709625600,52.15,4.05", "van,d1,1709626200,52.15,4.15")]
    [InlineData("id,DateTime,lat,lon", "-,-,-,-", "van,,52.15,4.05", "van,\"45,356.3402777778\",５２.１５,4.15")]
    [InlineData("IMEI,time,lat,lon", "van,1709625600,52.15,4.05", "van,1709626200,52.15,4.15")]
    public void The_data_settles_which_column_is_meant(params string[] lines) =>
        Assert.Equal(Entered, Fleet(Write("f.csv", string.Join('\n', lines))).Output);

    [Theory]
    [InlineData("id,time,lat,lon,latitude,longitude\nvan,0,52.15,4.05,52.15,4.35", "'longitude' and 'latitude'")]
    [InlineData("id,sent_at,received_at,lat,lon\nvan,2024-03-05 08:00,2024-03-05 08:09,52.15,4.05", "--column trucks.time=")]
    [InlineData("id,time,lat,lon\nvan,0,4.05 E,52.15 N", "columns may be swapped")]
    [InlineData("id,time,lat,lon\nvan,0,52 75 00,4", "is not a number")]
    [InlineData("id,time,lat,lon\nvan,0,north,east\nvan,1,52,4", "line 2")]
    public void What_it_does_not_settle_is_refused(string feed, string says) => AssertRefused(Fleet(Write("f.csv", feed)), "f.csv", says);

    [Theory]
    [InlineData("time", "45356.5", "1970-01-01T12:35:56.5Z")]
    [InlineData("time (ms)", "600000", "1970-01-01T00:10:00Z")]
    [InlineData("date", "45356", "2024-03-05T00:00:00Z")]
    public void A_small_number_is_seconds_unless_its_column_says_otherwise(string column, string value, string time) =>
        Assert.Contains($"\n{time},", Fleet(Write("f.csv", $"id,{column},lat,lon\nvan,{value},52.15,4.15")).Output);

    [Fact]
    public void A_choice_ends_the_doubt() =>
        Assert.Contains("enter,harbour,van", Fleet(Input("row-ids.csv"), "--column", "trucks.id=vehicle_id").Output);

    [Fact]
    public void A_log_with_no_ids_follows_the_thing_that_is_named() =>
        Assert.Equal(
            Entered,
            Fleet(Write("f.csv", "time,lat,lon\n1709625600,52.15,4.05\n1709626200,52.15,4.15"), "--id", "trucks=van").Output
        );

    [Fact]
    public void Features_whose_own_id_is_always_the_same_take_another_column() =>
        Assert.Equal("harbour a, yard b", Pairs(Sites(Input("zones.geojson"), Write("s.json", SameIds))));
}
