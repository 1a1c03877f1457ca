using System.Reflection;
using System.Runtime.Loader;

namespace TopologyDsl.Cli;

/// <summary>What the generator and the compiler made of a rule file. The assembly is empty if it has errors.</summary>
internal sealed record CompiledRules(RuleDiagnostic[] Diagnostics, string Code, byte[] Assembly)
{
    public static CompiledRules Read(BinaryReader reader) =>
        new(
            [
                .. Enumerable
                    .Range(0, reader.ReadInt32())
                    .Select(_ => new RuleDiagnostic(
                        reader.ReadString(),
                        reader.ReadString(),
                        reader.ReadString(),
                        reader.ReadInt32(),
                        reader.ReadInt32(),
                        reader.ReadInt32()
                    )),
            ],
            reader.ReadString(),
            reader.ReadBytes(reader.ReadInt32())
        );

    public void Write(BinaryWriter writer)
    {
        writer.Write(Diagnostics.Length);
        foreach (var diagnostic in Diagnostics)
        {
            Array.ForEach([diagnostic.Severity, diagnostic.Id, diagnostic.Message], writer.Write);
            Array.ForEach([diagnostic.Line, diagnostic.Column, diagnostic.Length], writer.Write);
        }

        writer.Write(Code);
        writer.Write(Assembly.Length);
        writer.Write(Assembly);
    }

    public TopologyEngine Start() =>
        (TopologyEngine)
            Activator.CreateInstance(
                new AssemblyLoadContext("rules")
                    .LoadFromStream(new MemoryStream(Assembly))
                    .GetExportedTypes()
                    .Single(type => type.IsSubclassOf(typeof(TopologyEngine))),
                BindingFlags.Public | BindingFlags.Instance | BindingFlags.DoNotWrapExceptions,
                binder: null,
                args: null,
                culture: null
            )!;
}
