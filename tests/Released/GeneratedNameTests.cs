using System.Reflection;

namespace TopologyDsl.Tests.Released;

public class GeneratedNameTests
{
    [Fact]
    public void Every_public_name_that_version_0_1_0_generated_is_still_generated() =>
        Assert.Empty(File.ReadLines(RecordedHistory.PathOf("generated-names.txt")).Except(PublicNames()));

    /// <summary>Besides every form, the names that have to be changed to be legal C#.</summary>
    internal static IEnumerable<string> PublicNames()
    {
        const BindingFlags Own = BindingFlags.Public | BindingFlags.Instance | BindingFlags.Static | BindingFlags.DeclaredOnly;
        string[] files =
        [
            RecordedHistory.RulesIn(Space.PlanarMeters),
            "topology Zones space planar layer zones: point { equals: text, class: bool? } rule speed_limit: zones where class",
            "topology Near space planar layer a: point key guid layer b: line rule near: a within 1 of b",
            "space planar layer trucks: point layer trucks_step: polygon rule TrucksState: trucks_step contains trucks",
        ];
        return from file in files
               from type in Build.Topo(file).Load().GetExportedTypes()
               from member in type.GetMembers(Own)
               let parameters = (member as MethodBase)?.GetParameters().Select(each => each.Name + (each.IsOptional ? "?" : "")) ?? []
               select $"{type.FullName}: {member} {string.Join(' ', parameters)}".TrimEnd();
    }
}
