using System.Globalization;
using System.Text.Json;
using NetTopologySuite.Features;
using NetTopologySuite.IO.Converters;
using nietras.SeparatedValues;

namespace Transit;

internal sealed record Fix(string Bus, DateTimeOffset Time, double Longitude, double Latitude, string Route);

/// <summary>A Sunday of Austin's buses, from the data files that are copied beside the program.</summary>
internal sealed record BusDay(FeatureCollection Stops, Fix[] Fixes)
{
    private static readonly JsonSerializerOptions GeoJson = new() { Converters = { new GeoJsonConverterFactory() } };

    public static BusDay Load()
    {
        string folder = Path.Combine(AppContext.BaseDirectory, "data");
        using var stops = File.OpenRead(Path.Combine(folder, "bus-zones.geojson"));
        using var table = Sep.New(',').Reader().FromFile(Path.Combine(folder, "buses.csv"));
        return new(JsonSerializer.Deserialize<FeatureCollection>(stops, GeoJson)!, [.. table.Enumerate(ReadFix).OrderBy(fix => fix.Time)]);
    }

    /// <summary>The fixes by their time of arrival, if each bus now and then goes offline for up to four hours.</summary>
    public ILookup<DateTimeOffset, Fix> WithOutages()
    {
        var random = new Random(1);
        Dictionary<string, DateTimeOffset> backAt = [];
        return Fixes.ToLookup(fix =>
        {
            if (fix.Time > backAt.GetValueOrDefault(fix.Bus))
                backAt[fix.Bus] = fix.Time.AddSeconds(random.Next(200) == 0 ? random.Next(4 * 3600) : 0);
            return backAt[fix.Bus];
        });
    }

    private static Fix ReadFix(SepReader.Row row) =>
        new(
            row["id"].ToString(),
            DateTimeOffset.Parse(row["time"].Span, CultureInfo.InvariantCulture),
            row["lon"].Parse<double>(),
            row["lat"].Parse<double>(),
            row["route"].ToString()
        );
}
