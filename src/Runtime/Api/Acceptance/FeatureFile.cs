using System.Text.Encodings.Web;
using System.Text.Json;
using TopologyDsl.Snapshots;

namespace TopologyDsl;

/// <summary>Writes a GeoJSON FeatureCollection with one feature on each line. It replaces a file only once the new one is whole.</summary>
internal sealed class FeatureFile(Stream stream, Utf8JsonWriter json)
{
    private bool _isEmpty = true;

    /// <param name="path">The file.</param>
    /// <param name="writeFeatures">Adds the features, and gives the name of their coordinate system if one was stated.</param>
    public static void Write(string path, Func<FeatureFile, string?> writeFeatures) =>
        SnapshotFile.WriteAtomically(
            path,
            stream =>
            {
                using var json = new Utf8JsonWriter(stream, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
                var file = new FeatureFile(stream, json);
                stream.Write("{\"type\":\"FeatureCollection\",\"features\":["u8);
                string? system = writeFeatures(file);
                stream.Write("\n]"u8);
                if (system is not null)
                {
                    stream.Write(",\"crs\":{\"type\":\"name\",\"properties\":{\"name\":"u8);
                    json.WriteStringValue(system);
                    json.Flush();
                    stream.Write("}}"u8);
                }
                stream.Write("}\n"u8);
            }
        );

    /// <param name="writeMembers">Writes all but the feature's type.</param>
    public void Add(Action<Utf8JsonWriter> writeMembers)
    {
        stream.Write(_isEmpty ? "\n"u8 : ",\n"u8);
        _isEmpty = false;
        json.WriteStartObject();
        json.WriteString("type", "Feature");
        writeMembers(json);
        json.WriteEndObject();
        json.Flush();
        json.Reset();
    }
}
