using System.Globalization;
using System.Text;
using System.Text.Json;
using TopologyDsl.Cli;

namespace TopologyDsl.Tests.Cli;

/// <summary>The readers' short cuts give what the libraries give, or leave the text to them.</summary>
public class ShortCutTests
{
    [Fact]
    public void A_short_decimal_is_rounded_as_the_library_rounds_it()
    {
        var random = new Random(1);
        int taken = 0;
        for (int round = 0; round < 200_000; round++)
        {
            string text = new(random.GetItems<char>("0123456789012345678901234567890.-", random.Next(19)));
            int length = ShortDecimal.Read(text.AsSpan(), out double value);
            if (length == 0)
                continue;

            taken++;
            Assert.Equal(BitConverter.GetBytes(double.Parse(text[..length], CultureInfo.InvariantCulture)), BitConverter.GetBytes(value));
        }
        Assert.InRange(taken, 100_000, 200_000);
    }

    [Theory]
    [InlineData("""{ "type": "LineString", "coordinates": [ [-71.123456789012345678, 4e1], [0, -0.5] ] }""")]
    [InlineData("""{"type":"Polygon","coordinates":[[[0,0],[9,0],[9,9.25],[0,0]],[[5,1],[8,1],[8,2],[5,1]]]}""")]
    [InlineData("{\"type\":\"MultiPolygon\",\r\n\"coordinates\":[[[[0,0],[1,0],[1,1],[0,0]]],\n[[[5,5],[6,5],[6,6],[5,5]]]]}")]
    public void A_damaged_geometry_is_read_as_the_library_reads_it_or_left_untouched(string geometry)
    {
        var random = new Random(2);
        for (int round = 0; round < 3000; round++)
        {
            int at = random.Next(geometry.Length - 3);
            string damage = random.GetItems(["", "[", "]", ",", "-", "e", "7", " ", ",3", "1e999"], 1)[0];
            string text = round == 0 ? geometry : geometry.Remove(at, random.Next(3)).Insert(at, damage);
            string feature = $"{{\"properties\":{{\"geometry\":1}},\"geometry\":{text},\"id\":7}}";
            byte[] bytes = Encoding.UTF8.GetBytes(feature);

            var read = PlainGeoJson.TryCutOut(bytes, new(JsonCursor.Lenient), [], out int freed);
            bytes = bytes[freed..];

            Assert.True(round > 0 || read is not null);
            if (read is null)
            {
                Assert.Equal(feature, Encoding.UTF8.GetString(bytes));
                continue;
            }

            Assert.True(Geometries.FromText(text.Trim()).EqualsExact(read), text);
            Assert.Equal(7, JsonElement.Parse(bytes).GetProperty("id").GetInt32());
            Assert.Equal(feature.Count('\n'), bytes.Count((byte)'\n'));
        }
    }
}
